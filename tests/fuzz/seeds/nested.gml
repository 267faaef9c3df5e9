Creator "x"
graph [ directed 1
 node [ id 1 label "a&#228;" gt 1 graphics [ x 1 ] ]
 node [ id 2 label "b" gt 2 ]
 edge [ source 1 target 2 value 2.5 ] ]
